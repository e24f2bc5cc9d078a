"""From the costs of a few countries, and national statistics, to the cost for the world."""
