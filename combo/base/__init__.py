"""What every layer uses: errors, text, n-grams, limits, progress and native helpers."""
