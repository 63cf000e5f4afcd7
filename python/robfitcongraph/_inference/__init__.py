"""The evidence of a fit, and the p-values, intervals and outliers that follow from it."""
