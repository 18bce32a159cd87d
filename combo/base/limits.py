"""Sizes past which input is refused. docs/reference/formats.md lists them for users."""

MAX_LINE_CHARACTERS = 100_000
"""One translation, source or reference."""

MAX_HYPOTHESES = 100_000
"""The joint n-best list of one segment."""

MAX_SYSTEMS = 1_000

MAX_RECORD_CHARACTERS = 20_000_000
"""One line of an n-best list, a table or a JSONL file, which holds more than a translation."""

MAX_TMX_LANGUAGES = 1_000

MAX_TMX_DEPTH = 100
"""Elements inside one another."""

MAX_LM_ORDER = 6
"""What kenlm loads."""

MAX_LM_SENTENCE_WORDS = 10_000
"""A longer sentence is left out of a language model's training text."""

MAX_LM_WORDS = 4_000_000_000
"""The training text of one language model. Counts have 32 bits."""

MAX_LM_CLASSES = 5_000

MAX_MATCH_WORDS = 250
"""The longest n-gram that adds to the scores of the counts feature, whose work grows with its square."""

MAX_LM_SHARDS = 300
"""Of one index. Each keeps three files open, and 1,024 is a usual limit."""

MAX_LATTICE_EDGES = 1_000_000
"""One lattice, as read or after a language model is applied."""

MAX_ORACLE_CELLS = 100_000_000
"""A lattice's nodes times the words of its reference."""

MAX_DRAWN_EDGES = 5_000

MAX_TREE_DEPTH = 1_000

MAX_LABELLED_SEGMENTS = 200_000
"""To train or calibrate a quality estimator, which holds them in memory."""

MAX_ALIGNED_TOKENS = 2_000
"""One side of a sentence pair, for a word aligner. A longer pair is left without links, not refused."""

MAX_CHART_STEPS = 20_000_000
"""The matched rule prefixes and the edges of one segment's chart."""

MAX_GRAMMAR_FEATURES = 500
"""The names in one text grammar. Each becomes a column of its table."""

MAX_DISTORTION = 100
"""The longest jump of the phrase-based search, in words. It stands in for Moses's lack of a limit."""

MAX_POP_LIMIT = 1_000_000
"""The phrases that the phrase-based search scores for each source word."""

MAX_RULE_WORDS = 50
"""One side of a phrase pair from which grammar rules are made."""

MAX_RULE_SYMBOLS = 10
"""The source words and gaps of an extracted rule that has gaps."""

MAX_RULE_GAPS = 7

MAX_PIPELINE_LINES = 5_000
