"""One module a component, each turning its data into cvxpy terms."""
