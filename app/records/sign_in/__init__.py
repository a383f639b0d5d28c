"""OpenID Connect clients, sign-ins under way, signing keys and recovery codes."""
