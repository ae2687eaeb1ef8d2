bayalign::command!(Bayalign);
