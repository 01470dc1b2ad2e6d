function mpc = in_ohms
% Made up for tests: kilowatts and ohms, converted below.
mpc.version = '2';
mpc.baseMVA = 30/3;
kv = 20; in_kw = true;
mpc.bus = [
  1 3 0    0   0 0 1 1 0 kv         1 1.1 0.9;
  2 1 1500 0   0 0 1 1 0 kv/sqrt(4) 1 1.1 0.9;
  3 1 500  -10 0 0 1 1 0 0          1 1.1 0.9;
];
mpc.gen = [1 1 0 Inf -Inf 1 10 1 5 0; 1 1 0 1 -1 1 10 1 5 0];
mpc.branch = [1 2 4 8 0 0 0 0 0 0 1 -360 360];
mpc.branch = [mpc.branch; 2, 3, 2, 2, zeros(1, 6), 1, -30, 30];
mpc.bus_name = {'North'; 'South 1'; 'south 1'};
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
define_constants;
Vbase = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, BR_R:BR_X) / (Vbase^2 / (mpc.baseMVA * 1e6));
if ~in_kw
  if 1, mpc.bus(:, PD) = 0; end
elseif size(mpc.bus, 1)
  mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) ./ 1e3;
else
  mpc = rmfield(mpc, 'bus');
end
mpc.bus(2:end-1, QD) = mpc.bus(2, PD)' * tan(acos(0.6));
c = idx_dcline;
mpc.dcline = [1 3 0 1 0 0 0 1 1 0 2 0 0 0 0 0 0];
mpc.dcline(c.BR_STATUS) = 1;
mpc = toggle_dcline(mpc, 'on');
