"""[critical_distances.NAME]: the point and line methods on the elastic stresses of models."""
