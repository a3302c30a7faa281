# Draws an instance of return_quality.mod from the ranges in Table 1. "Assumed" marks what the table leaves out.

param suppliers integer, >= 1;                    # (K)
param plants integer, >= 1;                       # (P)
param warehouses integer, >= 1;                   # (Q)
param distributors integer, >= 1;                 # (I)
param customers integer, >= 1;                    # (J)
param collectors integer, >= 1;                   # (M)
param products integer, >= 1;                     # (A)
param materials integer, >= 1;                    # (C)
param vehicles integer, >= 1;                     # (V)
param reprocessors integer, >= 1, default 1;      # (N)
param disposers integer, >= 1, default 1;         # (L)
param reuse_markets integer, >= 1, default 1;     # (O)
param secondary_chains integer, >= 1, default 1;  # (S)

set SUPPLIERS := setof {n in 1..suppliers} "S" & n;
set PLANTS := setof {n in 1..plants} "F" & n;
set WAREHOUSES := setof {n in 1..warehouses} "W" & n;
set DISTRIBUTORS := setof {n in 1..distributors} "D" & n;
set CUSTOMERS := setof {n in 1..customers} "C" & n;
set COLLECTORS := setof {n in 1..collectors} "Col" & n;
set REPROCESSORS := setof {n in 1..reprocessors} "Rep" & n;
set DISPOSERS := setof {n in 1..disposers} "Dis" & n;
set REUSE_MARKETS := setof {n in 1..reuse_markets} "Reuse" & n;
set SECONDARY_CHAINS := setof {n in 1..secondary_chains} "Sec" & n;
set MATERIALS := setof {n in 1..materials} "M" & n;
set PRODUCTS := setof {n in 1..products} "P" & n;
set VEHICLES := setof {n in 1..vehicles} "V" & n;

set CANDIDATES := WAREHOUSES union DISTRIBUTORS union COLLECTORS;
set TREATERS := REPROCESSORS union DISPOSERS;
set HANDLERS := CANDIDATES union TREATERS;
set FACILITIES := SUPPLIERS union PLANTS union HANDLERS;
set PLACES := FACILITIES union CUSTOMERS union REUSE_MARKETS union SECONDARY_CHAINS;
set LANES := (SUPPLIERS cross PLANTS) union (PLANTS cross WAREHOUSES) union (WAREHOUSES cross DISTRIBUTORS)
    union (DISTRIBUTORS cross CUSTOMERS) union (COLLECTORS cross (TREATERS union REUSE_MARKETS union SECONDARY_CHAINS))
    union (REPROCESSORS cross (PLANTS union REUSE_MARKETS));

# Table 1 lists two products and four materials. Assumed: further ones are drawn within the listed values.
param demand {CUSTOMERS, a in PRODUCTS} := round(Uniform(1, (if a = "P1" then 40 else 100)));
param product_volume {a in PRODUCTS} := (if a = "P1" then 1 else (if a = "P2" then 2 else round(Uniform(1, 2), 1)));
param material_volume {c in MATERIALS} :=
    (if c = "M1" then 0.25 else (if c = "M2" then 0.15 else (if c = "M3" then 0.2 else (if c = "M4" then 0.35
    else round(Uniform(0.15, 0.35), 2)))));
param materials_per_unit {a in PRODUCTS, c in MATERIALS} :=
    (if a = "P1" then 1
    else (if a = "P2" and c in {"M1", "M2", "M3", "M4"} then (if c = "M1" then 2 else (if c = "M4" then 1 else 3))
    else floor(Uniform(1, 4))));

param quality {CUSTOMERS, PRODUCTS} := round(Uniform(1, 100));
param return_rate {CUSTOMERS, PRODUCTS} := round(Uniform(0.1, 0.9), 2);  # the range of section 4.2's last test
param recovery_rate {REPROCESSORS} := round(Uniform(0.5, 0.9), 2);       # assumed

# Table 1 gives each grade's band of quality; these are the lower ends.
param repair_quality := 85;
param reprocess_quality := 55;
param recycle_quality := 25;

# Table 1 lists three vehicle types. Assumed: each further one holds 50 more and costs 100 more.
param rank {v in VEHICLES} := sum {n in 1..vehicles: v = "V" & n} n;
param vehicle_capacity {v in VEHICLES} := 150 + 50 * rank[v];
param vehicle_rent {v in VEHICLES} := (if rank[v] = 1 then 500 else 500 + 100 * rank[v]);

# Capacities are one to three times "demand". Assumed: that is the total volume that the demand sends through the
# site's echelon. Any one site can then take it all, whatever the return rates and qualities.
param customer_volume {j in CUSTOMERS} := sum {a in PRODUCTS} product_volume[a] * demand[j,a];
param total_volume := sum {j in CUSTOMERS} customer_volume[j];
param raw_volume :=
    sum {j in CUSTOMERS, a in PRODUCTS, c in MATERIALS} material_volume[c] * materials_per_unit[a,c] * demand[j,a];
param capacity {x in FACILITIES} := ceil(Uniform(1, 3) * (if x in SUPPLIERS then raw_volume else total_volume));

# Assumed: the types share equally a fleet that could run one site per echelon even if all vehicles were of the
# smallest type and everything came back. The returns take two legs, and part loads on up to six lanes.
param smallest := min {v in VEHICLES} vehicle_capacity[v];
param trips_needed := ceil(raw_volume / smallest) + 4 * ceil(total_volume / smallest) + 4
    + sum {j in CUSTOMERS} ceil(customer_volume[j] / smallest);
param fleet_size {VEHICLES} := ceil(trips_needed / vehicles);

param plant_fixed_cost {PLANTS} := round(Uniform(1, 5), 2);
param fixed_cost {CANDIDATES} := round(Uniform(100, 300));
param material_price {SUPPLIERS, MATERIALS} := round(Uniform(1, 20), 2);
param production_cost {PLANTS, PRODUCTS} := round(Uniform(5, 20), 2);
param handling_cost {HANDLERS, PRODUCTS} := round(Uniform(5, 50), 2);

# A trip costs its distance. Assumed: straight lines between places scattered over a square of side 100.
param east {PLACES} := Uniform(0, 100);
param north {PLACES} := Uniform(0, 100);
param trip_cost {(x,y) in LANES, VEHICLES} := round(sqrt((east[x] - east[y]) ^ 2 + (north[x] - north[y]) ^ 2));

param trip_impact {LANES, VEHICLES} := round(Uniform(100, 500));
param opening_impact {CANDIDATES} := round(Uniform(100, 200));  # assumed: the range for operations
param production_impact {PLANTS, PRODUCTS} := round(Uniform(100, 200));
param treatment_impact {TREATERS} := round(Uniform(100, 200));

param opening_jobs {CANDIDATES} := round(Uniform(40, 150));
param production_jobs {PLANTS, PRODUCTS} := round(Uniform(40, 150));
param handling_jobs {HANDLERS} := round(Uniform(40, 150));
param production_lost_days {PLANTS, PRODUCTS} := round(Uniform(0, 30));
param handling_lost_days {HANDLERS} := round(Uniform(0, 30));
