"""Why a study is infeasible or unbounded, in a planner's words."""
