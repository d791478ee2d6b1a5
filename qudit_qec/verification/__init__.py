"""Is this code right, and its decoder? `verify`, its checks and its report; and `info`."""
