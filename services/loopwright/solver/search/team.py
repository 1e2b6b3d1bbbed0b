from loopwright.solver.backends.direct import hand_over


def search(board, structure, threads, seed):
    hand_over(board, board.milp, "highs", seed)
