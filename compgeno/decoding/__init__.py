"""From a membership matrix and counts to genotypes. Knows nothing of plates."""
