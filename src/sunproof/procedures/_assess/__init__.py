"""From data to judged measurements. Scenarios and `sunproof check` both come through here."""
