"""[volumetric.NAME]: the volumetric method on a stress curve or field."""
