// STEP and IGES through OpenCASCADE: the parts of an assembly, each in its place, as triangles.
#include "io/cad/face_grid.h"
#include "io/cad/module.h"

#include <BRepAdaptor_Surface.hxx>
#include <BRepBndLib.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <IGESCAFControl_Reader.hxx>
#include <IGESData_IGESModel.hxx>
#include <Interface_CheckIterator.hxx>
#include <Interface_Static.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <STEPCAFControl_Controller.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <STEPConstruct_UnitContext.hxx>
#include <StepData_StepModel.hxx>
#include <StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx.hxx>
#include <StepGeom_GeometricRepresentationContextAndGlobalUnitAssignedContext.hxx>
#include <StepRepr_GlobalUnitAssignedContext.hxx>
#include <TDataStd_Name.hxx>
#include <TDocStd_Document.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XSControl_WorkSession.hxx>

#include <cstdio>
#include <map>
#include <mutex>
#include <regex>
#include <stdexcept>
#include <string>
#include <vector>

namespace
{

// In millimetres, which is what OpenCASCADE converts to.
struct Body {
    std::string name;
    TopoDS_Shape shape;
};

using Document = Handle(TDocStd_Document);

void refuse_damage(const Interface_CheckIterator &checks)
{
    for (checks.Start(); checks.More(); checks.Next())
        for (int k = 1; k <= checks.Value()->NbFails(); ++k) {
            static const std::regex DAMAGE("syntax|unresolved|undefined parsing",
                                           std::regex::icase);
            if (std::regex_search(checks.Value()->CFail(k), DAMAGE))
                throw std::runtime_error(checks.Value()->CFail(k));
        }
}

// In millimetres; that of the first context that has one.
double step_unit(const StepData_StepModel &model)
{
    using Uncertain = StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx;
    using Plain = StepGeom_GeometricRepresentationContextAndGlobalUnitAssignedContext;
    for (int k = 1; k <= model.NbEntities(); ++k) {
        const auto uncertain = Handle(Uncertain)::DownCast(model.Value(k));
        const auto plain = Handle(Plain)::DownCast(model.Value(k));
        if (!uncertain && !plain) continue;
        STEPConstruct_UnitContext units;
        units.ComputeFactors(uncertain ? uncertain->GlobalUnitAssignedContext()
                                       : plain->GlobalUnitAssignedContext());
        if (units.LengthDone()) return units.LengthFactor();
    }
    return 1;
}

// Each returns the file's unit in millimetres.
double read_step(const char *path, Document &document)
{
    STEPCAFControl_Controller::Init();
    Interface_Static::SetIVal("read.stepcaf.subshapes.name", 1);
    STEPCAFControl_Reader reader;
    if (reader.ReadFile(path) != IFSelect_RetDone) throw std::runtime_error("its syntax is wrong");
    refuse_damage(reader.Reader().WS()->ModelCheckList(true));
    reader.Transfer(document);
    return step_unit(*reader.Reader().StepModel());
}

double read_iges(const char *path, Document &document)
{
    IGESCAFControl_Reader reader;
    reader.SetReadVisible(true);
    if (reader.ReadFile(path) != IFSelect_RetDone) throw std::runtime_error("its syntax is wrong");
    refuse_damage(reader.WS()->ModelCheckList(false));
    reader.Transfer(document);
    return reader.IGESModel()->GlobalSection().UnitValue();
}

// What a translator calls a shape that has no name counts as none.
std::string name_of(const TDF_Label &label, const std::string &otherwise)
{
    static const std::regex UNNAMED(
        R"(\s*|NONE|SOLID|SHELL|FACE|COMPOUND|ASSEMBLY|Open CASCADE STEP translator.*|=>.*|SET\d+\(\d+\))");
    Handle(TDataStd_Name) attribute;
    if (label.IsNull() || !label.FindAttribute(TDataStd_Name::GetID(), attribute)) return otherwise;
    const std::string name = TCollection_AsciiString(attribute->Get()).ToCString();
    return std::regex_match(name, UNNAMED) ? otherwise : name;
}

int count_of(const TopoDS_Shape &shape, TopAbs_ShapeEnum kind)
{
    int count = 0;
    for (TopExp_Explorer at(shape, kind); at.More(); at.Next()) ++count;
    return count;
}

struct Bodies {
    Handle(XCAFDoc_ShapeTool) shapes;
    std::vector<Body> all;
    std::map<std::string, TopoDS_Compound> loose; // faces of no solid, by the name over them

    void add_loose(const TopoDS_Shape &shape, const std::string &name)
    {
        for (TopExp_Explorer at(shape, TopAbs_FACE, TopAbs_SOLID); at.More(); at.Next()) {
            if (loose[name].IsNull()) BRep_Builder().MakeCompound(loose[name]);
            BRep_Builder().Add(loose[name], at.Current());
        }
    }

    void add(const TDF_Label &label, const TopLoc_Location &place, const std::string &above)
    {
        TDF_Label referred;
        TDF_LabelSequence components;
        if (XCAFDoc_ShapeTool::GetReferredShape(label, referred))
            return add(referred, place * XCAFDoc_ShapeTool::GetLocation(label), above);
        const TopoDS_Shape shape = XCAFDoc_ShapeTool::GetShape(label);
        const std::string name = count_of(shape, TopAbs_FACE) > 1 || count_of(shape, TopAbs_SOLID)
                                     ? name_of(label, above)
                                     : above;
        if (XCAFDoc_ShapeTool::GetComponents(label, components)) {
            for (const TDF_Label &component : components) add(component, place, name);
            return;
        }
        const bool has_several = count_of(shape, TopAbs_SOLID) > 1;
        for (TopExp_Explorer at(shape, TopAbs_SOLID); at.More(); at.Next()) {
            TDF_Label solid;
            if (has_several) shapes->FindSubShape(label, at.Current(), solid);
            all.push_back({name_of(solid, name), at.Current().Moved(place)});
        }
        add_loose(shape.Moved(place), name);
    }
};

// Loose faces are not sewn: that raises their tolerance, and the facets are no finer than it.
std::vector<Body> bodies_of(const Document &document, double &size)
{
    Bodies bodies = {XCAFDoc_DocumentTool::ShapeTool(document->Main()), {}, {}};
    TDF_LabelSequence roots;
    bodies.shapes->GetFreeShapes(roots);
    for (const TDF_Label &root : roots) bodies.add(root, {}, "");
    for (const auto &[name, faces] : bodies.loose) bodies.all.push_back({name, faces});
    Bnd_Box bounds;
    for (const Body &body : bodies.all) BRepBndLib::Add(body.shape, bounds);
    if (bounds.IsVoid()) return {};
    if (bounds.IsOpen()) throw std::runtime_error("a face has no bounds");
    size = std::sqrt(bounds.SquareExtent());
    return bodies.all;
}

bool add_face(const TopoDS_Face &face, double size, double unit, CadReading &reading)
{
    TopLoc_Location place;
    const Handle(Poly_Triangulation) mesh = BRep_Tool::Triangulation(face, place);
    ++reading.faces;
    if (!mesh) {
        GProp_GProps measures;
        BRepGProp::SurfaceProperties(face, measures);
        reading.failed_faces += !(std::abs(measures.Mass()) < 1e-8 * size * size); // not a sliver
        return true;
    }
    const auto add = [&](const gp_XYZ &a, const gp_XYZ &b, const gp_XYZ &c) {
        const bool is_reversed = face.Orientation() == TopAbs_REVERSED;
        const gp_XYZ at[] = {a, is_reversed ? c : b, is_reversed ? b : c};
        double corners[3][3];
        for (int k = 0; k < 9; ++k) corners[k / 3][k % 3] = at[k / 3].Coord(k % 3 + 1) / unit;
        return reading.add_triangle(reading.user, corners);
    };
    if (BRepAdaptor_Surface(face, false).GetType() > GeomAbs_Torus)
        return add_face_grid(face, *mesh, reading.sag * size, reading.turn, add);
    for (int t = 1; t <= mesh->NbTriangles(); ++t) {
        const auto corner = [&](int k) {
            return mesh->Node(mesh->Triangle(t)(k)).Transformed(place).XYZ();
        };
        if (!add(corner(1), corner(2), corner(3))) return false;
    }
    return true;
}

bool read_cad(CadReading &reading)
{
    Message::DefaultMessenger()->ChangePrinters().Clear();
    Document document = new TDocStd_Document("XmlXCAF");
    XCAFDoc_DocumentTool::Set(document->Main(), false);
    const double unit = (reading.is_iges ? read_iges : read_step)(reading.path, document);
    double size = 0;
    reading.metres = unit / 1000;
    for (const Body &body : bodies_of(document, size)) {
        reading.has_loose_faces |= body.shape.ShapeType() != TopAbs_SOLID;
        IMeshTools_Parameters facets;
        facets.Deflection = facets.DeflectionInterior = reading.sag * size;
        facets.Angle = facets.AngleInterior = 2 * reading.turn; // it takes about half
        facets.ControlSurfaceDeflection = false; // of free-form faces, which get a grid
        facets.InParallel = true;
        const BRepMesh_IncrementalMesh mesher(body.shape, facets);
        if (!reading.start_part(reading.user, body.name.c_str())) return false;
        for (TopExp_Explorer at(body.shape, TopAbs_FACE); at.More(); at.Next())
            if (!add_face(TopoDS::Face(at.Current()), size, unit, reading)) return false;
    }
    return true;
}

} // namespace

extern "C" __attribute__((visibility("default"))) CadReader fudo_read_cad_1;

bool fudo_read_cad_1(CadReading *reading)
{
    static std::mutex translators; // their settings are global
    const std::lock_guard<std::mutex> lock(translators);
    try {
        return read_cad(*reading);
    } catch (const Standard_Failure &failure) {
        std::snprintf(reading->error, sizeof reading->error, "%s %s", failure.DynamicType()->Name(),
                      failure.GetMessageString());
    } catch (const std::exception &failure) {
        std::snprintf(reading->error, sizeof reading->error, "%s", failure.what());
    }
    return false;
}
