"""Methods, recipes, saved models, tuning, and running outside engines."""
