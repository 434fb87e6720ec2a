"""Study keys, units, materials and models, as the user wrote them."""
