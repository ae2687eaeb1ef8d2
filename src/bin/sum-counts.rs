bayalign::command!(SumCounts);
