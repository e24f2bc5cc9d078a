"""From transfers and true consumption to costs, curves and intervals."""
