"""What keeps one caller from starving the others: deadlines, quotas and thread pools."""
