package Modelica "Stand-ins for the few classes of the standard library that AxleFmu and its tests use"
  package Blocks
    package Interfaces
      connector RealInput = input Real;
      connector RealOutput = output Real;
    end Interfaces;
  end Blocks;

  package Mechanics
    package Rotational
      package Interfaces
        connector Flange_a Real phi; flow Real tau; end Flange_a;
        connector Flange_b Real phi; flow Real tau; end Flange_b;
        connector Support Real phi; flow Real tau; end Support;
      end Interfaces;

      package Components
        model Inertia
          parameter Real J;
          Modelica.Mechanics.Rotational.Interfaces.Flange_a flange_a;
          Modelica.Mechanics.Rotational.Interfaces.Flange_b flange_b;
          Real phi, w;
        equation
          flange_a.phi = phi; flange_b.phi = phi;
          der(phi) = w; J*der(w) = flange_a.tau + flange_b.tau;
        end Inertia;
      end Components;

      package Sources
        model ConstantTorque
          parameter Real tau_constant;
          Modelica.Mechanics.Rotational.Interfaces.Flange_b flange;
        equation
          flange.tau = -tau_constant;
        end ConstantTorque;
      end Sources;
    end Rotational;

    package Translational
      package Interfaces
        connector Flange_a Real s; flow Real f; end Flange_a;
        connector Flange_b Real s; flow Real f; end Flange_b;
      end Interfaces;

      package Components
        model Mass
          parameter Real m;
          Modelica.Mechanics.Translational.Interfaces.Flange_a flange_a;
          Real s, v;
        equation
          flange_a.s = s; der(s) = v; m*der(v) = flange_a.f;
        end Mass;
      end Components;
    end Translational;
  end Mechanics;
  annotation (version="4.0.0");
end Modelica;
