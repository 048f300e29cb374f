def measure(ranked, plan, sampler, sampling):
    """Each truck delays all that come after it."""
    order = [row.truck for row in sorted(plan.rows, key=lambda row: row.start, reverse=True)]
    behind = [order.index(truck.name) for truck in ranked.trucks]
    blocks = sampler.blocks(sampling.samples, sampling.seed)
    total = sum((behind @ block)[:count].sum() for block, count in blocks)
    return {"mean_queueing": total / sampling.samples}
