function [baseMVA, bus, gen, lines] = version_1
% Made up for tests: the last columns of a branch are results here, not angle limits.
baseMVA = 100;
bus = [1 3 0 0 0 0 1 1 0 0 1 1.1 0.9; 2 1 40 5 0 0 1 1 0 0 1 1.1 0.9];
gen = [1 41 0 9 -9 1 100 1 50 0];
lines = [1 2 0.01 0.1 0 0 0 0 0 0 1 41 6 -40 -5];
return;
