"""What every route shares: the gate, uploads, problem documents."""
