"""A `Scenario` to a constant `Model`: arrays, sparsity and names. Private: its names may change."""
