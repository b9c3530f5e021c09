"""Pictures, forms and reports for the user's own areas."""
