"""The statement of CO₂: what each leg and site emits, and its splits."""
