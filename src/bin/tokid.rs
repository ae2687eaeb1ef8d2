bayalign::command!(Tokid);
