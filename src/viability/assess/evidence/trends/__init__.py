"""What the methods say: estimates, hatchery corrections, pooling, risks, change, forecasts and indicators."""
