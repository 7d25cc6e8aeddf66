-- One row of each verb's result, from what its Python function returned (`hit`) and the input's `likes`.
-- Columns that come on request are there only then, as in Polars.

CREATE OR REPLACE TEMP MACRO _restless_has_cost(objective) AS objective::VARCHAR IN ('least_waiting', 'fastest');

CREATE OR REPLACE TEMP MACRO _restless_keeps(undecided) AS undecided::VARCHAR = 'keep';

CREATE OR REPLACE TEMP MACRO _restless_cost(hit, likes, objective) AS
    _restless_if(_restless_has_cost(objective), {'cost': _restless_time(hit['cost'], likes['cost'])}, struct_pack());

CREATE OR REPLACE TEMP MACRO _restless_path(hit, likes, paths) AS _restless_if(
    paths::VARCHAR = 'true',
    {'path': list_transform(hit['path'], lambda _restless_step: _restless_id(_restless_step, likes['id']))},
    struct_pack()
);

CREATE OR REPLACE TEMP MACRO _restless_bound_like(time_like, cost_like, objective) AS cast_to_type(
    NULL,
    struct_extract_at(
        row(cost_like, NULL::UINTEGER, time_like),
        CASE WHEN _restless_has_cost(objective) THEN 1 WHEN objective::VARCHAR = 'fewest_hops' THEN 2 ELSE 3 END
    )
);

CREATE OR REPLACE TEMP MACRO _restless_proof(hit, bound_like, undecided) AS _restless_if(
    _restless_keeps(undecided),
    {'proven': hit['proven'], 'bound': _restless_time(hit['bound'], bound_like)},
    struct_pack()
);

CREATE OR REPLACE TEMP MACRO _restless_reach_row(hit, likes, objective, paths, undecided) AS struct_concat(
    {
        'source': _restless_id(hit['source'], likes['id']),
        'vertex': _restless_id(hit['vertex'], likes['id']),
        'arrival': _restless_time(hit['arrival'], likes['arrival']),
        'hops': hit['hops']
    },
    _restless_cost(hit, likes, objective),
    _restless_path(hit, likes, paths),
    _restless_proof(hit, _restless_bound_like(likes['arrival'], likes['cost'], objective), undecided)
);

CREATE OR REPLACE TEMP MACRO _restless_origins_row(hit, likes, objective, paths, undecided) AS struct_concat(
    {
        'target': _restless_id(hit['target'], likes['id']),
        'vertex': _restless_id(hit['vertex'], likes['id']),
        'departure': _restless_time(hit['departure'], likes['departure']),
        'hops': hit['hops']
    },
    _restless_cost(hit, likes, objective),
    _restless_path(hit, likes, paths),
    _restless_proof(hit, _restless_bound_like(likes['departure'], likes['cost'], objective), undecided)
);

CREATE OR REPLACE TEMP MACRO _restless_arrivals_row(hit, likes, objective, paths, undecided) AS struct_concat(
    {
        'source': _restless_id(hit['source'], likes['id']),
        'vertex': _restless_id(hit['vertex'], likes['id']),
        'hops': hit['hops'],
        'arrival': _restless_time(hit['arrival'], likes['arrival'])
    },
    _restless_proof(hit, likes['arrival'], undecided)
);

CREATE OR REPLACE TEMP MACRO _restless_spread_row(hit, likes, objective, paths, undecided) AS struct_concat(
    {
        'source': _restless_id(hit['source'], likes['id']),
        'time': _restless_time(hit['time'], likes['arrival']),
        'reached': hit['reached'],
        'share': hit['share']
    },
    _restless_proof(hit, NULL::UINTEGER, undecided)
);

CREATE OR REPLACE TEMP MACRO _restless_isolate_row(hit, likes, objective, paths, undecided) AS struct_concat(
    {'rank': hit['rank'], 'vertex': _restless_id(hit['vertex'], likes['id']), 'reached': hit['reached']},
    _restless_proof(hit, NULL::DOUBLE, undecided)
);
