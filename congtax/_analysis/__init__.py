"""Questions about games and answers: factors, other taxes, lotteries, and rechecking."""
