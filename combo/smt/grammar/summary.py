"""What a grammar is made of."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from combo.base.tables import format_table
from combo.smt.grammar.files import Grammar
from combo.smt.grammar.shapes import KINDS, PHRASE, kind, pattern, rank


@dataclass
class Summary:
    """Each counter is of different rules."""

    features: list[str] = field(default_factory=list)
    kinds: Counter[str] = field(default_factory=Counter)
    ranks: Counter[int] = field(default_factory=Counter)
    labels: Counter[str] = field(default_factory=Counter)
    patterns: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, grammar: Grammar) -> "Summary":
        summary = cls(list(dict.fromkeys(name for part in grammar.parts for name in part.columns)))
        for part in grammar.parts:
            for rule in part.rules:
                summary.kinds[its_kind := kind(rule)] += 1
                summary.ranks[rank(rule)] += 1
                summary.labels[rule.lhs] += 1
                if its_kind != PHRASE:
                    summary.patterns[pattern(rule)] += 1
        return summary

    def as_json(self) -> dict[str, Any]:
        return {
            "rules": self.kinds.total(),
            "features": self.features,
            "kinds": {name: self.kinds[name] for name in KINDS},
            "gaps": {str(gaps): count for gaps, count in sorted(self.ranks.items())},
            "labels": dict(self.labels.most_common()),
            "patterns": dict(self.patterns.most_common()),
        }

    def describe(self, top: int) -> str:
        total = self.kinds.total()
        sections = {
            "kind": [(name, self.kinds[name]) for name in KINDS],
            "gaps": [(str(gaps), count) for gaps, count in sorted(self.ranks.items())],
            "label": self.labels.most_common(top),
            "pattern": self.patterns.most_common(top),
        }
        tables = [
            format_table(
                [[title, "rules", "share"], *([name, f"{n:,}", f"{n / total:.1%}"] for name, n in rows)]
            )
            for title, rows in sections.items()
            if rows and total
        ]
        counts = {
            "rule": total,
            "label": len(self.labels),
            "pattern": len(self.patterns),
            "feature": len(self.features),
        }
        head = ", ".join(f"{count:,} {name}{'' if count == 1 else 's'}" for name, count in counts.items())
        return "\n\n".join([head, *tables])
