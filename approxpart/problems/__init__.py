"""The public functions, a module per problem: check, assemble, return."""
