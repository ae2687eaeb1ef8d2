bayalign::command!(Hyper);
