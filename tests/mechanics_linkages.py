"""Random linkages, and the changes to a scenario that must not change its motion."""

import copy

import numpy as np
from mechanics_tools import G, unit

PART_TABLES = ("beams", "disks", "bodies")
_VECTORS = ("axis", "direction", "normal", "down", "force", "moment", "per_length", "free_sliding", "free_turning")


def arc_lengths(scenario, beam):
    corners = np.array([scenario["points"][point] for point in scenario["beams"][beam]["points"]])
    return corners, np.concatenate(([0], np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))))


def random_linkage(seed, dimension, with_projected_loads=False):
    """A chain of two to four parts from a turning support, with any joints and loads, tied back to the ground."""
    rng = np.random.default_rng(seed)
    is_planar = dimension == 2

    def vector(size=1.0):
        return (size * rng.uniform(0.6, 1.2) * unit(rng.normal(size=dimension))).tolist()

    def turning():
        return rng.normal() if is_planar else vector()

    def new_point(near):
        points[name := f"P{len(points)}"] = np.add(points[near], vector()).tolist()
        return name

    points = {"P0": vector()}
    tables = (*PART_TABLES, "masses", "bars", "springs", "supports", "joints", "loads")
    scenario = {"points": points, "gravity": [0.0] * (dimension - 1) + [-G], **{table: {} for table in tables}}
    hinge = {"type": "pin"} if is_planar else {"type": "hinge", "axis": vector()}
    scenario["supports"]["P0"] = hinge
    scenario["initial"] = {"angular_velocity": {"part0": 2.0 if is_planar else [2 * a for a in hinge["axis"]]}}
    end, loads = "P0", scenario["loads"]
    for index in range(rng.integers(2, 5)):
        name, start, mass = f"part{index}", end, rng.uniform(0.5, 3)
        table = rng.choice(PART_TABLES, p=[0.6, 0.2, 0.2]) if index else "beams"
        middle = new_point(start)
        end = new_point(middle)
        if table == "beams":
            scenario[table][name] = {"points": [start, middle, end], "mass": mass}
            if not is_planar:
                scenario[table][name]["down"] = vector()
            length = arc_lengths(scenario, name)[1][-1]
            kinds = ["per_length"] + with_projected_loads * (["per_span", "per_height"] + is_planar * ["normal"])
            kind = str(rng.choice(kinds))
            spread = {"normal": rng.normal(), "tangential": rng.normal()} if kind == "normal" else {kind: vector(5)}
            reach = [length * rng.uniform(0, 0.4), length * rng.uniform(0.6, 1)]
            loads[f"spread{index}"] = {"on": name, "range": reach, "ramp": rng.normal(size=2).tolist(), **spread}
            loads[f"force{index}"] = {"on": name, "s": length * rng.uniform(), "force": vector(5)}
            loads[f"moment{index}"] = {"on": name, "s": length * rng.uniform(), "moment": turning()}
        elif table == "disks":
            scenario[table][name] = {"center": middle, "points": [start, end], "mass": mass, "radius": 0.8}
            if not is_planar:
                scenario[table][name]["axis"] = vector()
        else:
            lumps = rng.normal(size=(4, 3)) / 3
            inertia = np.sum(lumps**2) * np.eye(3) - lumps.T @ lumps
            inertia = inertia[2, 2] if is_planar else inertia.tolist()
            scenario[table][name] = {"points": [start, end], "center": middle, "mass": mass, "inertia": inertia}
            loads[f"moment{index}"] = {"on": name, "moment": turning()}
        if rng.random() < 0.5:
            scenario["masses"][f"mass{index}"] = {"at": middle, "mass": rng.uniform(0.2, 2)}
        if index:
            pair = [f"part{index - 1}", name][:: rng.choice([1, -1])]
            hinge = {"type": "pin"} if is_planar else {"type": "hinge", "axis": vector()}
            joints = [
                {"type": "pin"},
                {**hinge, "parts": pair, "stiffness": 8, "damping": 0.3, "rest_angle": 0.4},
                {**hinge, "parts": pair, "angle": "0.5*sin(3*t)"},
                {"type": "fixed"},
                {"type": "roller", "parts": pair, "direction": vector()},
                {"type": "slider", "parts": pair, "direction": vector()},
                {"type": "slider", "parts": pair, "direction": vector(), "travel": "0.3*t^2"},
            ]
            if not is_planar:
                joints += [
                    {"type": "roller", "parts": pair, "normal": vector()},
                    {"type": "fixed", "parts": pair, "free_sliding": [vector()], "free_turning": [vector()]},
                ]
            scenario["joints"][start] = joints[rng.integers(len(joints))]
    anchor = new_point(end)
    scenario["supports"][anchor] = {"type": "pin"}
    free = [joint for joint in scenario["joints"].values() if joint.keys().isdisjoint({"angle", "travel"})]
    if sum(joint["type"] != "fixed" for joint in free) > 1:
        scenario["bars"]["tie"] = {"points": [end, anchor]}
    else:
        scenario["springs"]["tie"] = {"points": [end, anchor], "stiffness": 30, "damping": 1, "length": 0.7}
    loads["tip"] = {"at": end, "force": vector(4)}
    return scenario | {"run": {"duration": 0.5, "samples": 11}}


def _entries(scenario):
    for table in (*PART_TABLES, "supports", "joints", "loads"):
        yield from scenario.get(table, {}).values()


def moved(scenario, rotation, shift):
    """The same model, gravity included, turned by a matrix and then shifted."""
    scenario = copy.deepcopy(scenario)

    def turned(value):
        return (np.array(value) @ rotation.T).tolist() if isinstance(value, list) else value

    scenario["gravity"] = turned(scenario["gravity"])
    scenario["points"] = {name: (rotation @ place + shift).tolist() for name, place in scenario["points"].items()}
    spins = scenario["initial"]["angular_velocity"]
    spins.update({part: turned(spin) for part, spin in spins.items()})
    for entry in _entries(scenario):
        entry.update({key: turned(entry[key]) for key in _VECTORS if key in entry})
        if isinstance(entry.get("inertia"), list):
            entry["inertia"] = (rotation @ entry["inertia"] @ rotation.T).tolist()
    return scenario


def lifted(scenario):
    """A planar model as a spatial one in the plane z = 0."""
    scenario = copy.deepcopy(scenario)
    scenario["gravity"].append(0.0)
    for place in scenario["points"].values():
        place.append(0.0)
    spins = scenario["initial"]["angular_velocity"]
    spins.update({part: [0, 0, spin] for part, spin in spins.items()})
    for entry in _entries(scenario):
        entry.update({key: [*entry[key], 0.0] for key in ("direction", "force", "per_length") if key in entry})
        if "moment" in entry:
            entry["moment"] = [0, 0, entry["moment"]]
        if "inertia" in entry:
            entry["inertia"] = (entry["inertia"] * np.diag([0.6, 0.7, 1])).tolist()
        if "radius" in entry:
            entry["axis"] = [0, 0, 1]
    for entry in (scenario["supports"]["P0"], *scenario["joints"].values()):
        if entry["type"] == "pin":
            entry.update(type="hinge", axis=[0, 0, 1])
    for beam in scenario["beams"].values():
        beam["down"] = [0, 0, -1]
    return scenario


def shuffled(scenario, seed):
    rng = np.random.default_rng(seed)
    return {
        name: {str(key): table[key] for key in rng.permutation(list(table))} if isinstance(table, dict) else table
        for name, table in scenario.items()
    }


def cut(scenario, beam, s):
    """The model with a beam cut at the point W and welded there; and the beam's direction at the cut."""
    scenario = copy.deepcopy(scenario)
    corners, lengths = arc_lengths(scenario, beam)
    after = int(np.searchsorted(lengths, s))
    along = unit(corners[after] - corners[after - 1])
    scenario["points"]["W"] = (corners[after - 1] + (s - lengths[after - 1]) * along).tolist()
    whole, beams = scenario["beams"][beam], scenario["beams"]
    share = s / lengths[-1]
    beams[beam] = whole | {"points": [*whole["points"][:after], "W"], "mass": whole["mass"] * share}
    beams["rest"] = whole | {"points": ["W", *whole["points"][after:]], "mass": whole["mass"] * (1 - share)}
    for point, joint in scenario["joints"].items():
        if point in beams["rest"]["points"] and "parts" in joint:
            joint["parts"] = ["rest" if part == beam else part for part in joint["parts"]]
    scenario["joints"]["W"] = {"type": "fixed"}
    loads = scenario["loads"]
    for name, load in list(loads.items()):
        if load.get("on") != beam:
            continue
        if "s" in load:
            loads[name] = load | {"on": "rest", "s": load["s"] - s} if load["s"] > s else load
            continue
        del loads[name]
        low, high = load["range"]
        for part, offset, reach in ((beam, 0, [low, min(high, s)]), ("rest", s, [max(low, s), high])):
            if reach[0] < reach[1]:
                ramp = np.interp(reach, load["range"], load["ramp"]).tolist()
                loads[f"{name}_{part}"] = load | {"on": part, "range": [end - offset for end in reach], "ramp": ramp}
    return scenario, along
