"""The OpenID Connect endpoints, the pages of a sign-in, and their administration."""
