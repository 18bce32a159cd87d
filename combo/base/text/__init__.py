"""Tokens, scripts and the forms under which texts match."""
