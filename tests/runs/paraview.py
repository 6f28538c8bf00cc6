"""CGNS files as ParaView's reader gives them."""

from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkIOCGNSReader import vtkCGNSReader


def read_zones(path, time=0.0):
    reader = vtkCGNSReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    reader.EnableAllBases()
    reader.EnableAllCellArrays()
    reader.EnableAllPointArrays()
    reader.UpdateTimeStep(time)
    zones, blocks = {}, reader.GetOutput().NewIterator()
    blocks.InitTraversal()
    while not blocks.IsDoneWithTraversal():
        name = blocks.GetCurrentMetaData().Get(reader.GetOutput().NAME())
        zones[name] = blocks.GetCurrentDataObject()
        blocks.GoToNextItem()
    return zones


def field(zone, name):
    return vtk_to_numpy(zone.GetCellData().GetArray(name) or zone.GetPointData().GetArray(name))


def cell_centres(zone):
    centres = vtkCellCenters()
    centres.SetInputData(zone)
    centres.Update()
    return vtk_to_numpy(centres.GetOutput().GetPoints().GetData())


def read_times(path):
    reader = vtkCGNSReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    return reader.GetOutputInformation(0).Get(reader.GetExecutive().TIME_STEPS())
