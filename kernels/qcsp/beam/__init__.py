"""A beam search that shares out the tasks crane by crane, to meet a target makespan."""
