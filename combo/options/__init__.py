"""Each operation's options: one dataclass, from which its flags, its keywords and its TOML keys all come.

Nothing heavy is imported here, since `combo --help` reads these.
"""
