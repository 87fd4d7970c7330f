"""sunproof drivers and twins for two fictional instruments. No real product has these commands."""
