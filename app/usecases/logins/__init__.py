"""How logins have gone over the life of a gallery, and who needs help."""
