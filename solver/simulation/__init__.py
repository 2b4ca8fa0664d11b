"""Evidence for a reservation: periods played session by session, and scenarios varied."""
