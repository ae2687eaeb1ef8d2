bayalign::command!();
