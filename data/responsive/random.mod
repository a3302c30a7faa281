# Draws an instance of responsive.mod from the ranges in Table II.

param products integer, >= 1;       # (P)
param plants integer, >= 1;         # (F)
param warehouses integer, >= 1;     # (W)
param customers integer, >= 1;      # (C)
param disassemblers integer, >= 1;  # (I)
param modes integer, >= 1;          # (L)

set PRODUCTS := setof {n in 1..products} "P" & n;
set PLANTS := setof {n in 1..plants} "F" & n;
set WAREHOUSES := setof {n in 1..warehouses} "W" & n;
set CUSTOMERS := setof {n in 1..customers} "C" & n;
set DISASSEMBLERS := setof {n in 1..disassemblers} "D" & n;
set MODES := setof {n in 1..modes} "M" & n;

param demand {CUSTOMERS, PRODUCTS} := round(Uniform(80, 140));
param return_rate := 0.3;
param recovery_rate := 0.7;

param plant_fixed_cost {PLANTS} := round(Uniform(450000, 800000));
param warehouse_fixed_cost {WAREHOUSES} := round(Uniform(250000, 600000));
param disassembler_fixed_cost {DISASSEMBLERS} := round(Uniform(180000, 240000));

param production_cost {PRODUCTS, PLANTS} := round(Uniform(20, 22), 2);
param handling_cost {PRODUCTS, WAREHOUSES} := round(Uniform(2, 4), 2);
param collection_cost {PRODUCTS, CUSTOMERS} := round(Uniform(5, 7), 2);
param disassembly_cost {PRODUCTS, DISASSEMBLERS} := round(Uniform(6, 8), 2);
param remanufacturing_cost {PRODUCTS, PLANTS} := round(Uniform(11, 13), 2);

param supply_cost {PRODUCTS, PLANTS, WAREHOUSES, MODES} := round(Uniform(6, 12), 1);
param delivery_cost {PRODUCTS, WAREHOUSES, CUSTOMERS, MODES} := round(Uniform(6, 12), 1);
param return_cost {PRODUCTS, CUSTOMERS, DISASSEMBLERS, MODES} := round(Uniform(6, 12), 1);
param recovery_cost {PRODUCTS, DISASSEMBLERS, PLANTS, MODES} := round(Uniform(6, 12), 1);

param delivery_time {WAREHOUSES, CUSTOMERS, MODES} := round(Uniform(5, 8), 2);
param collection_time {CUSTOMERS, DISASSEMBLERS, MODES} := round(Uniform(5, 8), 2);
param forward_weight := 0.5;

# Table II draws the deadlines from 5 to 8 too. Near an end, all lanes are on time or none is, and the front can shrink
# to one point, so they come from the middle half of that range.
param delivery_deadline := round(Uniform(5.75, 7.25), 2);
param collection_deadline := round(Uniform(5.75, 7.25), 2);

param h1 {PLANTS} := Uniform(60000, 80000);
param h2 {WAREHOUSES} := Uniform(5000, 6000);
param h3 {DISASSEMBLERS} := Uniform(18000, 24000);
param h4 {PLANTS} := Uniform(18000, 24000);  # not in Table II: drawn like h3

# Table II's capacities do not grow with the number of customers. Where all the sites of a kind would hold less than
# 1.5 times total demand, they are scaled up to that, so that any size is feasible. No named size needs it.
param room := 1.5 * sum {c in CUSTOMERS, p in PRODUCTS} demand[c,p];

param plant_capacity {f in PLANTS} := round(h1[f] * max(1, room / sum {g in PLANTS} h1[g]));
param warehouse_capacity {w in WAREHOUSES} := round(h2[w] * max(1, room / sum {v in WAREHOUSES} h2[v]));
param disassembler_capacity {i in DISASSEMBLERS} := round(h3[i] * max(1, room / sum {j in DISASSEMBLERS} h3[j]));
param remanufacturing_capacity {f in PLANTS} := round(h4[f] * max(1, room / sum {g in PLANTS} h4[g]));
