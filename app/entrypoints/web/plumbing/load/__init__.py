"""What keeps one caller from starving the others: deadlines, fair shares, lanes."""
