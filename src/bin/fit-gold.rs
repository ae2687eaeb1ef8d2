bayalign::command!(FitGold);
