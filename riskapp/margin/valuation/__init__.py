"""From parameters and the market to what the kernel needs to know of each instrument."""
