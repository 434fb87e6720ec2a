"""Kernels over the cells: internal forces, the tangent's product with a vector, and cell matrices.

Nothing is assembled for a Newton iteration. Each point keeps its tangent in principal axes, 36 numbers, and a batch of
cells goes to and from its points by one dense product. `gradients` is dN/dξ as (points × 3, nodes), with zeros along z
in a plane. `geometry` and `tangents` are flat, over (batches, points, numbers, BATCH).
"""

import math

import numpy as np

from femnotch.arrays import Floats, Integers
from femnotch.solver.jit.compiled import inline, kernel
from femnotch.solver.jit.tensors import (
    BATCH,
    Tensor,
    adjugate,
    compose,
    determinant,
    dot,
    eigen,
    item,
    load,
    plane_eigen,
    put,
    put_three,
    scale_columns,
    store,
    three,
    times,
    transpose,
)
from femnotch.solver.plasticity import (
    EQUIVALENT,
    HISTORY_SIZE,
    PLASTIC,
    VOLUME_RATIO,
    radial_return,
    shear_moduli,
    thickness_strain,
    without_thickness,
)

# Columns of a point's geometry: dξ/dX, and the volume.
VOLUME, GEOMETRY_SIZE = 9, 10
# Columns of a point's tangent: principal axes, dξ/dx in those axes, and the moduli times the volume.
AXES, MAPPING, NORMAL, SHEAR, TANGENT_SIZE = 0, 9, 18, 27, 36
# Columns of a point's output: Cauchy stress, du/dX, elastic energy, σ1 and the logarithmic strain along it.
STRESS, GRADIENT, ENERGY, PRINCIPAL_STRESS, PRINCIPAL_STRAIN, OUTPUT_SIZE = 0, 9, 18, 19, 20, 21
# Columns of a point's trial: the history's plastic part, du/dX, F⁻¹ times the axes, three eigenvalues and det F.
PAST, DISPLACED, FIBRES, VALUES, RATIO, TRIAL_SIZE = 0, 9, 18, 27, 30, 31


def batched(values: Floats) -> Floats:
    """Values over (cells, points, numbers), laid out for the kernels."""
    padded = np.pad(values, ((0, -len(values) % BATCH), (0, 0), (0, 0)))
    return np.moveaxis(padded.reshape(-1, BATCH, *values.shape[1:]), 1, -1).ravel()


@kernel
def gather(field: Floats, cells: Integers, d: int, nodal: Floats) -> None:
    for cell in range(len(cells)):
        for node in range(cells.shape[1]):
            at = cells[cell, node] * d
            nodal[node, cell], nodal[node, BATCH + cell] = item(field, at, 0, 1), item(field, at, 1, 1)
            if d == 3:
                nodal[node, 2 * BATCH + cell] = item(field, at, 2, 1)


@kernel
def scatter(nodal: Floats, cells: Integers, d: int, field: Floats) -> None:
    for cell in range(len(cells)):
        for node in range(cells.shape[1]):
            at = cells[cell, node] * d
            field[np.uint64(at)] += nodal[node, cell]
            field[np.uint64(at + 1)] += nodal[node, BATCH + cell]
            if d == 3:
                field[np.uint64(at + 2)] += nodal[node, 2 * BATCH + cell]


@inline
def tangent_flux(tangents: Floats, at: int, h: Tensor) -> Tensor:
    """The change of a point's flux, conjugate to du/dξ, for a change `h` of du/dξ."""
    axes, mapping = load(tangents, at, AXES, BATCH), load(tangents, at, MAPPING, BATCH)
    n, s = load(tangents, at, NORMAL, BATCH), load(tangents, at, SHEAR, BATCH)
    v = times(transpose(axes), times(h, mapping))
    rate = (
        n[0] * v[0] + n[1] * v[4] + n[2] * v[8], s[0] * v[1] + s[1] * v[3], s[3] * v[2] + s[4] * v[6],
        s[1] * v[1] + s[2] * v[3], n[3] * v[0] + n[4] * v[4] + n[5] * v[8], s[6] * v[5] + s[7] * v[7],
        s[4] * v[2] + s[5] * v[6], s[7] * v[5] + s[8] * v[7], n[6] * v[0] + n[7] * v[4] + n[8] * v[8],
    )  # fmt: skip
    return times(axes, times(rate, transpose(mapping)))


@kernel
def _kinematics(local: Floats, geometry: Floats, finite: bool, plane: bool, trial: Floats, tangents: Floats) -> None:
    """For one point of each cell in a batch: the trial elastic strain's principal axes, and all that goes with them."""
    for cell in range(BATCH):
        mapping, p = load(geometry, cell, 0, BATCH), load(trial, cell, PAST, BATCH)
        g = times(transpose(load(local, cell, 0, BATCH)), mapping)
        if finite:
            f = (g[0] + 1, g[1], g[2], g[3], g[4] + 1, g[5], g[6], g[7], g[8] + 1)
            ratio = determinant(f)
            inverse = scale_columns(adjugate(f), 1 / ratio, 1 / ratio, 1 / ratio)
            strain = times(f, times(p, transpose(f)))
        else:
            ratio, inverse = 1.0, (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
            xy, xz, yz = (g[1] + g[3]) / 2 - p[1], (g[2] + g[6]) / 2 - p[2], (g[5] + g[7]) / 2 - p[5]
            strain = (g[0] - p[0], xy, xz, xy, g[4] - p[4], yz, xz, yz, g[8] - p[8])
        b, axes = plane_eigen(strain) if plane else eigen(strain)
        fibres = times(inverse, axes)
        store(g, trial, cell, DISPLACED, BATCH)
        store(fibres, trial, cell, FIBRES, BATCH)
        put_three(b, trial, cell, VALUES, BATCH)
        put(ratio, trial, cell, RATIO, BATCH)
        store(axes, tangents, cell, AXES, BATCH)
        store(times(mapping, fibres), tangents, cell, MAPPING, BATCH)


@kernel
def internal_forces(
    first: int,
    last: int,
    forces: Floats,
    displacement: Floats,
    cells: Integers,
    gradients: Floats,
    geometry: Floats,
    tables: Floats,
    cell_materials: Integers,
    finite: bool,
    plane_stress: bool,
    damping: float,
    history: Floats,
    tangents: Floats,
    output: Floats,
) -> tuple[float, float]:
    """Add some batches' forces and set their tangents. Given any `output`, also fill it and commit the history.

    Those two are flat, over (cells, points, numbers). Returns the largest principal stress size, infinite if a cell
    has turned inside out, and the largest step of plastic strain.
    """
    points = len(gradients) // 3
    d = 3 if points == 8 else 2
    nodal, local = np.zeros((cells.shape[1], 3 * BATCH)), np.zeros((3 * points, 3 * BATCH))
    backward, flat, trial = np.ascontiguousarray(gradients.T), local.reshape(-1), np.zeros(TRIAL_SIZE * BATCH)
    largest_stress = largest_flow = 0.0
    for batch in range(first, last):
        start = batch * BATCH
        own = cells[start : start + BATCH]
        gather(displacement, own, d, nodal)
        np.dot(gradients, nodal, local)
        for point in range(points):
            for cell in range(len(own)):
                past = load(history, ((start + cell) * points + point) * HISTORY_SIZE, PLASTIC, 1)
                store(past, trial, cell, PAST, BATCH)
            offset = (batch * points + point) * BATCH
            shapes, moduli = geometry[offset * GEOMETRY_SIZE :], tangents[offset * TANGENT_SIZE :]
            fluxes = flat[point * 9 * BATCH :]
            _kinematics(fluxes, shapes, finite, d == 2, trial, moduli)
            for cell in range(len(own)):
                row, material = (start + cell) * points + point, cell_materials[start + cell]
                at, volume = row * HISTORY_SIZE, item(shapes, cell, VOLUME, BATCH)
                b, ratio = three(trial, cell, VALUES, BATCH), item(trial, cell, RATIO, BATCH)
                if not ratio > 0:
                    return math.inf, math.inf
                e = (math.log(b[0]) / 2, math.log(b[1]) / 2, math.log(b[2]) / 2) if finite else b
                equivalent, last_ratio = item(history, at, EQUIVALENT, 1), item(history, at, VOLUME_RATIO, 1)
                if plane_stress:
                    z = thickness_strain(e[0], e[1], equivalent, last_ratio, tables, material)
                    stretch = math.exp(z - e[2]) if finite else 1.0
                    put(stretch - 1 if finite else z - e[2], trial, cell, DISPLACED + 8, BATCH)
                    put(1 / stretch, trial, cell, FIBRES + 8, BATCH)
                    e, ratio = (e[0], e[1], z), ratio * stretch
                tau, elastic, flow, shear, n = radial_return(e, equivalent, last_ratio, tables, material, damping)
                if plane_stress:
                    n = without_thickness(n)
                if finite:
                    n = (n[0] - tau[0], n[1], n[2], n[3], n[4] - tau[1], n[5], n[6], n[7], n[8] - tau[2])
                    s = (
                        shear_moduli(shear, b[0], b[1], e[0] - e[1], tau[0])
                        + shear_moduli(shear, b[0], b[2], e[0] - e[2], tau[0])
                        + shear_moduli(shear, b[1], b[2], e[1] - e[2], tau[1])
                    )
                else:
                    s = (shear, shear, shear, shear, shear, shear, shear, shear, shear)
                store(scale_columns(n, volume, volume, volume), moduli, cell, NORMAL, BATCH)
                store(scale_columns(s, volume, volume, volume), moduli, cell, SHEAR, BATCH)
                axes, mapping = load(moduli, cell, AXES, BATCH), load(moduli, cell, MAPPING, BATCH)
                weighted = scale_columns(mapping, volume * tau[0], volume * tau[1], volume * tau[2])
                store(times(weighted, transpose(axes)), fluxes, cell, 0, BATCH)
                largest_stress = max(largest_stress, abs(tau[0]), abs(tau[1]), abs(tau[2]))
                largest_flow = max(largest_flow, flow)
                if not len(output):
                    continue
                g, fibres = load(trial, cell, DISPLACED, BATCH), load(trial, cell, FIBRES, BATCH)
                k = 0 if tau[0] >= max(tau[1], tau[2]) else 1 if tau[1] >= tau[2] else 2
                if finite:
                    strain = -math.log(times(transpose(fibres), fibres)[4 * k]) / 2
                    p = compose(fibres, math.exp(2 * elastic[0]), math.exp(2 * elastic[1]), math.exp(2 * elastic[2]))
                else:
                    strain, p = times(transpose(axes), times(g, axes))[4 * k], load(trial, cell, PAST, BATCH)
                    c = compose(axes, e[0] - elastic[0], e[1] - elastic[1], e[2] - elastic[2])
                    p = (
                        p[0] + c[0], p[1] + c[1], p[2] + c[2],
                        p[3] + c[3], p[4] + c[4], p[5] + c[5],
                        p[6] + c[6], p[7] + c[7], p[8] + c[8],
                    )  # fmt: skip
                out = row * OUTPUT_SIZE
                store(compose(axes, tau[0] / ratio, tau[1] / ratio, tau[2] / ratio), output, out, STRESS, 1)
                store(g, output, out, GRADIENT, 1)
                put_three((dot(tau, elastic) / 2, tau[k] / ratio, strain), output, out, ENERGY, 1)
                if flow > 0:
                    store(p, history, at, PLASTIC, 1)
                put(equivalent + flow, history, at, EQUIVALENT, 1)
                put(ratio, history, at, VOLUME_RATIO, 1)
        np.dot(backward, local, nodal)
        scatter(nodal, own, d, forces)
    return largest_stress, largest_flow


@kernel
def tangent_product(
    first: int, last: int, product: Floats, vector: Floats, cells: Integers, gradients: Floats, tangents: Floats
) -> None:
    """Add some batches' part of K·vector."""
    points = len(gradients) // 3
    d = 3 if points == 8 else 2
    nodal, local = np.zeros((cells.shape[1], 3 * BATCH)), np.zeros((3 * points, 3 * BATCH))
    backward, flat = np.ascontiguousarray(gradients.T), local.reshape(-1)
    for batch in range(first, last):
        own = cells[batch * BATCH : (batch + 1) * BATCH]
        gather(vector, own, d, nodal)
        np.dot(gradients, nodal, local)
        for point in range(points):
            fluxes, moduli = flat[point * 9 * BATCH :], tangents[(batch * points + point) * BATCH * TANGENT_SIZE :]
            for cell in range(BATCH):
                flux = tangent_flux(moduli, cell, transpose(load(fluxes, cell, 0, BATCH)))
                store(transpose(flux), fluxes, cell, 0, BATCH)
        np.dot(backward, local, nodal)
        scatter(nodal, own, d, product)


@kernel
def cell_matrices(first: int, last: int, matrices: Floats, gradients: Floats, tangents: Floats) -> None:
    """Fill each cell's matrix; its unknowns run over the nodes for x, then for y, then for z."""
    points, nodes = len(gradients) // 3, gradients.shape[1]
    d = 3 if points == 8 else 2
    backward = np.ascontiguousarray(gradients.T)
    unit, moduli = np.zeros(9), np.zeros(27)
    half, whole = np.zeros((points * 3, d * d * nodes)), np.zeros((nodes, d * d * nodes))
    for cell in range(first, last):
        for point in range(points):
            record = (cell // BATCH * points + point) * BATCH * TANGENT_SIZE + cell % BATCH
            for i in range(d):
                for alpha in range(d):
                    unit[3 * i + alpha] = 1
                    store(tangent_flux(tangents, record, load(unit, 0, 0, 1)), moduli, 9 * alpha, 0, 1)
                    unit[3 * i + alpha] = 0
                x, y, z = gradients[3 * point], gradients[3 * point + 1], gradients[3 * point + 2]
                for alpha in range(d):
                    for j in range(d):
                        a, b, c = (
                            moduli[9 * alpha + 3 * j],
                            moduli[9 * alpha + 3 * j + 1],
                            moduli[9 * alpha + 3 * j + 2],
                        )
                        row, at = 3 * point + alpha, np.uint64((i * d + j) * nodes)
                        for node in range(np.uint64(nodes)):
                            half[row, at + node] = a * x[node] + b * y[node] + c * z[node]
        np.dot(backward, half, whole)
        for i in range(d):
            for node in range(nodes):
                at = np.uint64(i * d * nodes)
                for column in range(np.uint64(d * nodes)):
                    matrices[cell, i * nodes + node, column] = whole[node, at + column]
