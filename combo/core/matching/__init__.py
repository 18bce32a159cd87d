"""Linking the words of sentences in one language: what the `match` aligner and the METEOR-style metric share."""

from combo.core.matching.matcher import Matcher

__all__ = ["Matcher"]
