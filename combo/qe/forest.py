"""Gradient-boosted trees as flat arrays."""

from typing import Any, NamedTuple

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector

_ROWS_AT_ONCE = 256
"""Keeps the tables of rows by trees in the processor's cache."""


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
    def of(cls, model: Any) -> "Forest":
        """From scikit-learn's histogram gradient boosting, which has no public view of its trees."""
        trees = [predictor.nodes for (predictor,) in model._predictors]
        sizes, nodes = [len(tree) for tree in trees], np.concatenate(trees)
        roots, leaves = np.cumsum([0, *sizes[:-1]]), nodes["is_leaf"] > 0
        children = np.column_stack([nodes["left"], nodes["right"]]) + np.repeat(roots, sizes)[:, None]
        children[leaves] = np.flatnonzero(leaves)[:, None]
        values, counts = nodes["value"].copy(), nodes["count"][children]
        for _ in range(depth := int(nodes["depth"].max())):
            values = np.where(leaves, values, (values[children] * counts).sum(axis=1) / counts.sum(axis=1))
        columns, base = nodes["feature_idx"].astype(np.int64), model._baseline_prediction.ravel()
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
                    effects[part] += np.bincount(cells.ravel(), changes.ravel(), len(flat)).reshape(
                        len(firsts), -1
                    )
                nodes = reached
            outputs[part] = self.base + self.values.take(nodes).sum(axis=1)
        return outputs, effects
