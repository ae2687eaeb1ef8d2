bayalign::command!(InitIbm1);
