"""Features, and regressors that turn them into an estimate. See docs/estimate/quality-estimation.md."""
