"""What follows from an account's standing: warnings, liquidation, and the broker's day close."""
