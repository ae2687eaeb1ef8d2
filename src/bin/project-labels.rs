bayalign::command!(ProjectLabels);
