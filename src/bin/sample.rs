bayalign::command!(Sample);
