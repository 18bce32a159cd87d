"""Gradient-boosted trees as flat arrays."""

from typing import Any, NamedTuple

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.errors import ComboError

_ROWS_AT_ONCE = 256
"""Keeps the tables of rows by trees in the processor's cache."""
_CHECKED_ROWS = 1000
_READABLE = "1.9.*"


class Forest(NamedTuple):
    """The nodes of all trees. A leaf is its own child, so every row can take the same number of steps."""

    roots: Indices
    columns: Indices
    thresholds: Vector
    children: Indices
    """[node, whether the row is above the threshold]"""
    values: Vector
    """The mean output of the training rows that reach a node."""
    base: Vector
    depth: Indices

    @classmethod
    def of(cls, model: Any, rows: Matrix) -> "Forest":
        """From scikit-learn's histogram gradient boosting, and the rows that it was fitted to.

        Its trees have no public view, so the copy is held to the model's own outputs.
        """
        from sklearn import __version__ as version

        sample = rows[:: 1 + len(rows) // _CHECKED_ROWS]
        expected = getattr(model, "decision_function", model.predict)(sample)
        try:
            forest = cls._exported(model)
            if np.allclose(forest.apply(sample, explain=False)[0], expected, rtol=1e-6, atol=1e-6):
                return forest
            cause = "their copy predicts other values"
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            cause = f"{type(error).__name__}: {error}"
        raise ComboError(
            f"cannot read the boosted trees of scikit-learn {version} ({cause}). Upgrade Combo, or install a "
            f'version that it can read: pip install "scikit-learn=={_READABLE}"'
        )

    @classmethod
    def _exported(cls, model: Any) -> "Forest":
        trees = [predictor.nodes for (predictor,) in model._predictors]
        sizes = [len(tree) for tree in trees]
        nodes = np.concatenate(trees)
        roots = np.cumsum([0, *sizes[:-1]])
        leaves = nodes["is_leaf"] > 0
        children = np.column_stack([nodes["left"], nodes["right"]]) + np.repeat(roots, sizes)[:, None]
        children[leaves] = np.flatnonzero(leaves)[:, None]
        values, counts = nodes["value"].copy(), nodes["count"][children]
        for _ in range(depth := int(nodes["depth"].max())):
            values = np.where(leaves, values, (values[children] * counts).sum(axis=1) / counts.sum(axis=1))
        columns = nodes["feature_idx"].astype(np.int64)
        base = model._baseline_prediction.ravel()
        return cls(roots, columns, nodes["num_threshold"].copy(), children, values, base, np.array(depth))

    def apply(self, rows: Matrix, explain: bool = True) -> tuple[Vector, Matrix]:
        """The outputs, and for each column the changes in value at the splits on it that a row passes."""
        outputs, effects = np.zeros(len(rows)), np.zeros(rows.shape if explain else 0)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            flat = rows[part].ravel()
            firsts = np.arange(0, len(flat), rows.shape[1])[:, None]
            nodes = np.tile(self.roots, (len(firsts), 1))
            for _ in range(self.depth):
                cells = firsts + self.columns.take(nodes)
                reached = self.children.take(2 * nodes + (flat.take(cells) > self.thresholds.take(nodes)))
                if explain:
                    changes = self.values.take(reached) - self.values.take(nodes)
                    sums = np.bincount(cells.ravel(), changes.ravel(), len(flat))
                    effects[part] += sums.reshape(len(firsts), -1)
                nodes = reached
            outputs[part] = self.base + self.values.take(nodes).sum(axis=1)
        return outputs, effects
