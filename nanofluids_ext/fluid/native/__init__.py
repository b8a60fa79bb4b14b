"""What makes a fluid and its states feel at home in a user's own code and notebook."""
